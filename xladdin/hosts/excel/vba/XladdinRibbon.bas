' What the ribbon calls, and the dialogs that Python asks for.
Option Explicit
Option Private Module

Private Const PRODUCT As String = "xladdin"

#If Mac = 0 Then

' Excel forgets the Function Wizard's help, and takes none from a hidden workbook.
Public Sub Auto_Open()
    On Error Resume Next
    Application.ScreenUpdating = False
    ThisWorkbook.IsAddin = False
    XladdinDescribeAll
    ThisWorkbook.IsAddin = True
    ThisWorkbook.Saved = True
    Application.ScreenUpdating = True
End Sub

#End If

Public Sub XladdinDescribe(ByVal functionName As String, ByVal group As String, ByVal summary As String, ByVal helps As Variant)
#If Mac = 0 Then
    On Error Resume Next
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=summary, Category:=group, ArgumentDescriptions:=helps
#End If
End Sub

' A button's tag is its name in Python, and perhaps a study's.
Public Sub XladdinPress(control As IRibbonControl)
    Dim trouble As String
    If LCase$(ThisWorkbook.Name) <> PRODUCT & ".xlam" Then
        XladdinTell "Python finds the add-in by its name. Rename " & ThisWorkbook.FullName & " to xladdin.xlam.", True
        Exit Sub
    End If
    trouble = TroublePressing(control.Tag)
    If trouble <> "" Then
        XladdinTell "Python did not answer. In a terminal, run: xladdin doctor" & vbLf & vbLf & trouble, True
    End If
End Sub

#If Mac Then

Private Function TroublePressing(ByVal request As String) As String
    On Error Resume Next
    XladdinLaunch request
    If Err.Number <> 0 Then TroublePressing = Err.Description
End Function

#Else

' Python restores Excel's settings itself, unless it dies.
Private Function TroublePressing(ByVal request As String) As String
    Dim trouble As String, mode As Long, events As Boolean, alerts As Boolean
    On Error Resume Next
    mode = Application.Calculation
    events = Application.EnableEvents
    alerts = Application.DisplayAlerts
    ' Otherwise a long run brings "Excel is waiting for another application".
    Application.DisplayAlerts = False
    trouble = TroubleCalling(request)
    If trouble <> "" Then
        TroublePressing = trouble
        Application.Calculation = mode
        Application.EnableEvents = events
        Application.ScreenUpdating = True
        Application.StatusBar = False
    End If
    Application.DisplayAlerts = alerts
End Function

' Err.Number would not tell: it keeps an error that a macro called by Python has passed over.
Private Function TroubleCalling(ByVal request As String) As String
    Dim server As Object
    On Error GoTo failed
    Set server = XLPy()
    server.CallUDF XLADDIN_SERVER, "press", Array(Application, request)
    Exit Function
failed:
    TroubleCalling = Err.Description & " (" & Err.Number & ")"
End Function

#End If

Public Sub XladdinHasFunctions(control As IRibbonControl, ByRef shown As Variant)
#If Mac Then
    shown = False
#Else
    shown = True
#End If
End Sub

' Empty if there is none, as in Protected View.
Public Function XladdinActiveBook() As String
    If Not ActiveWorkbook Is Nothing Then XladdinActiveBook = ActiveWorkbook.Name
End Function

' A hidden or protected sheet may allow no selection; the message still names the cell.
Public Sub XladdinGoTo(ByVal book As String, ByVal sheet As String, ByVal cell As String)
    On Error Resume Next
    Application.Goto XladdinSheet(book, sheet).Range(cell)
End Sub

Public Sub XladdinStatus(ByVal message As String)
    If message = "" Then Application.StatusBar = False Else Application.StatusBar = message
End Sub

Public Sub XladdinTell(ByVal message As String, ByVal isProblem As Boolean)
    MsgBox message, IIf(isProblem, vbExclamation, vbInformation), PRODUCT
End Sub

Public Function XladdinConfirm(ByVal question As String) As Boolean
    XladdinConfirm = MsgBox(question, vbYesNo + vbQuestion + vbDefaultButton2, PRODUCT) = vbYes
End Function

' This and the next two give an empty text if the user cancels.
Public Function XladdinAsk(ByVal question As String, ByVal offered As String) As String
    XladdinAsk = InputBox(question, PRODUCT, offered)
End Function

Public Function XladdinPickFile() As String
    XladdinPickFile = Chosen(Application.GetOpenFilename())
End Function

Public Function XladdinSaveAs(ByVal suggested As String) As String
#If Mac Then
    XladdinSaveAs = Chosen(Application.GetSaveAsFilename(Mid$(suggested, InStrRev(suggested, "/") + 1)))
#Else
    XladdinSaveAs = Chosen(Application.GetSaveAsFilename(suggested, "Excel workbook (*.xlsx), *.xlsx"))
#End If
End Function

Private Function Chosen(ByVal reply As Variant) As String
    If VarType(reply) = vbString Then Chosen = reply
End Function
