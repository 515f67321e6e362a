' What the ribbon calls, and the dialogs that Python asks for.
Option Explicit
Option Private Module

Private Const PRODUCT As String = "xladdin"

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

Public Sub XladdinDescribe(ByVal functionName As String, ByVal group As String, ByVal summary As String, ByVal helps As Variant)
    On Error Resume Next
    Application.MacroOptions Macro:="'" & ThisWorkbook.Name & "'!" & functionName, Description:=summary, Category:=group, ArgumentDescriptions:=helps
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
    Dim server As Object, mode As Long, events As Boolean, alerts As Boolean
    On Error Resume Next
    mode = Application.Calculation
    events = Application.EnableEvents
    alerts = Application.DisplayAlerts
    ' Otherwise a long run brings "Excel is waiting for another application".
    Application.DisplayAlerts = False
    Err.Clear
    Set server = XLPy()
    If Err.Number = 0 Then server.CallUDF XLADDIN_SERVER, "press", Array(Application, request)
    If Err.Number <> 0 Then
        TroublePressing = Err.Description & " (" & Err.Number & ")"
        Application.Calculation = mode
        Application.EnableEvents = events
        Application.ScreenUpdating = True
        Application.StatusBar = False
    End If
    Application.DisplayAlerts = alerts
End Function

#End If

Public Sub XladdinHasFunctions(control As IRibbonControl, ByRef shown As Variant)
#If Mac Then
    shown = False
#Else
    shown = True
#End If
End Sub

' A workbook stores the path that the add-in had on the computer that saved it.
Public Sub XladdinRepairLinks(control As IRibbonControl)
    Dim links As Variant, link As Variant, repaired As Long
    On Error GoTo failed
    If Not ActiveWorkbook Is Nothing Then links = ActiveWorkbook.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If IsOursElsewhere(CStr(link)) Then
                ActiveWorkbook.ChangeLink CStr(link), ThisWorkbook.FullName, xlLinkTypeExcelLinks
                repaired = repaired + 1
            End If
        Next link
    End If
    If repaired = 0 Then
        XladdinTell "No formula points at another copy of the add-in.", False
    Else
        Application.CalculateFull
        XladdinTell "The XA_ formulas now use the add-in on this computer.", False
    End If
    Exit Sub
failed:
    XladdinTell "The links cannot be changed; is a sheet protected?" & vbLf & vbLf & Err.Description, True
End Sub

Private Function IsOursElsewhere(ByVal link As String) As Boolean
    Dim fileName As String
    fileName = Mid$(link, InStrRev(Replace(link, "\", "/"), "/") + 1)
    IsOursElsewhere = LCase$(fileName) = LCase$(ThisWorkbook.Name) And LCase$(link) <> LCase$(ThisWorkbook.FullName)
End Function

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
