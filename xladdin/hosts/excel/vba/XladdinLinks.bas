' Ties a workbook's XA_ formulas to the add-in on this computer.
Option Explicit
Option Private Module

' A workbook stores the path that the add-in had on the computer that saved it.
Public Sub XladdinRepairLinks(control As IRibbonControl)
    Dim links As Variant, link As Variant, repaired As Long
    On Error GoTo failed
    If ActiveWorkbook Is Nothing Then
        XladdinTell "No workbook is open for editing.", True
        Exit Sub
    End If
    links = ActiveWorkbook.LinkSources(xlExcelLinks)
    If IsArray(links) Then
        For Each link In links
            If IsOursElsewhere(CStr(link)) Then
                ActiveWorkbook.ChangeLink CStr(link), ThisWorkbook.FullName, xlLinkTypeExcelLinks
                repaired = repaired + 1
            End If
        Next link
    End If
    If repaired + XladdinEnterAgain(ActiveWorkbook.Name) = 0 Then
        XladdinTell "No XA_ formula needs repair.", False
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

' A formula that another program wrote has no link, and may show #NAME? until it is entered again.
Public Function XladdinEnterAgain(ByVal book As String) As Long
    Dim sheet As Worksheet, broken As Range, cell As Range, total As Long
    For Each sheet In Workbooks(book).Worksheets
        Set broken = FormulasInError(sheet)
        If Not broken Is Nothing Then
            For Each cell In broken.Cells
                If IsUnknownToExcel(cell) Then
                    EnterFormula cell
                    total = total + 1
                End If
            Next cell
        End If
    Next sheet
    XladdinEnterAgain = total
End Function

Private Function FormulasInError(ByVal sheet As Worksheet) As Range
    On Error Resume Next
    Set FormulasInError = sheet.Cells.SpecialCells(xlCellTypeFormulas, xlErrors)
End Function

Private Function IsUnknownToExcel(ByVal cell As Range) As Boolean
    If Not IsError(cell.Value2) Then Exit Function
    IsUnknownToExcel = CLng(cell.Value2) = xlErrName And InStr(UCase$(cell.Formula), "XA_") > 0
End Function

' The cell is a plain Object, so that this compiles in an Excel that has no Formula2.
Private Sub EnterFormula(ByVal cell As Object)
    If cell.HasArray Then
        cell.CurrentArray.FormulaArray = cell.FormulaArray
        Exit Sub
    End If
    On Error GoTo older
    cell.Formula2 = cell.Formula2
    Exit Sub
older:
    cell.Formula = cell.Formula
End Sub
